"""Plans for dense damage, made by choosing a tree of roads to reopen, then its order, then the crews.

A tree's price here is a rough one that knows no driving. So these are only proposals, which the evaluator prices.
"""
