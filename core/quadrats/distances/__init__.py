"""SADIE: spatial analysis by distance indices."""
