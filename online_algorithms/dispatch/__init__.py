"""Problems in which a type arrives each round, and is given a free neighbouring server or rejected.

A problem describes itself as a `Market` and registers a `DispatchSimulator` for it. It gains the round loop, exact
evaluation, compiled sampling, users' policies and the rules in `policies`.
"""
