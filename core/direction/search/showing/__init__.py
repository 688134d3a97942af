"""What lets a user check a finding by eye: its rose, its outline and local directions."""
