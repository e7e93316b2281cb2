"""PACT's events: accepting and answering partners' own, and asking and delivering ours."""
