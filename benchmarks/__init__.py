"""`make bench`: matchproof beside what a user would pick instead. It is not part of the installed package."""
