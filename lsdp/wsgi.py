"""The site, for a WSGI server of your own. Jobs then need `lsdp worker`."""

import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lsdp.settings")
application = get_wsgi_application()

from lsdp.stations.site import prepare_site  # noqa: E402 (its models need the set-up above)

prepare_site()
