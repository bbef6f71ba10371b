"""The ant colony of Kim, Shin, Lee and Moon (2018), for repairs with golden times."""
