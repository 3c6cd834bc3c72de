"""The ranking's report, whose templates the service's pages share."""
