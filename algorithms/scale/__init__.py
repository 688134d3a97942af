"""The toolbox group 'Scale and dispersal'."""
