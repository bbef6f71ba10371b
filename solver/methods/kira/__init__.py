"""The indirect search of Kira et al. (2017), for crews that may share a site."""
