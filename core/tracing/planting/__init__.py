"""The fit of a planting: a smooth map from row and place to the ground, for each block.

Every choice is made by one objective, the `gain`: the log likelihood of the points over that of
points strewn at random, less a cost for each number that was fitted. docs/methods.md has the model.
"""
