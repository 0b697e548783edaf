"""How `lakevic.ode.Model` finds its answers. Call the model's methods; nothing here is public."""
