"""Weather in local time on the array's plane, from a file's record or synthesised."""
