"""The toolbox group 'Simulation'."""
