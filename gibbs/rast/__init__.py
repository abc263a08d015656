"""Real adsorbed solution theory (RAST): the tangent plane, and every root."""
