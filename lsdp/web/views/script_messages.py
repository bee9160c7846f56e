"""The translations that the pages' scripts use."""

from django.contrib.auth.decorators import login_not_required
from django.views.decorators.cache import cache_control
from django.views.i18n import JavaScriptCatalog

_CACHE_SECONDS = 60 * 60

# A script that defines gettext, ngettext and interpolate. It is the same for everyone who reads one language.
catalog = login_not_required(cache_control(public=True, max_age=_CACHE_SECONDS)(JavaScriptCatalog.as_view()))
