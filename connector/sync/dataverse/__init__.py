"""Reading our footprints from Dataverse, and writing partners' to it."""
