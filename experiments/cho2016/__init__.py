"""Cho (2016): change-point detection in panel data via the double CUSUM statistic."""
