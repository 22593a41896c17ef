"""The steps of an analysis. `gatepipe.analysis` calls them in order, and each rule's script calls its own."""
