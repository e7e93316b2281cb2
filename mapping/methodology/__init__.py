"""The PACT Methodology's rules, which hold in every format: checks, bases and scales."""
