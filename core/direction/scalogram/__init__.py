"""Mateu and Nicolis's (2012) directional scalogram."""
