"""The rolling horizon of Chen et al. (2011), for repairs with deadlines and many depots."""
