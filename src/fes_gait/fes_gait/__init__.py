"""Contact, phases, the bipedal model, direction and activity."""
