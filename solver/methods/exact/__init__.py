"""What the integer programs share: routes, ways and times as rows, and the solving of them by SCIP."""
