"""For each area of the site: `populate(scene)`, which adds rows, and its `ROUTES`."""
