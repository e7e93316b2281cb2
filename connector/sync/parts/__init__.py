"""The parts list: what we buy, which footprint covers it, and asking for the rest."""
