"""The entry point of `panel serve dashboard`, run once for each page view."""

from kposterior_dashboard.page.app import create_page

create_page()
