"""What each command, route and page does, apart from how it is asked for."""
