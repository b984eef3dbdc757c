"""A drawing of a yard, worked out from how its tracks are joined.

`network` turns every rail to run from left to right, `ordering` stacks the rails with few
`flaws`, `placing` gives them rows and lengths, and `shapes` makes lines and labels of them.
"""
