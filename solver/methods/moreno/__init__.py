"""The methods of Moreno's thesis on crew scheduling and routing in road restoration (2020)."""
