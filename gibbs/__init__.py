"""The adsorbed phase, in numbers only: SI units and fugacities."""
