"""The parts behind `matchproof.cluster`: what travels, the processes that compute, and Dask."""
