"""Django's settings. Everything that an admin may change comes from the environment: see docs/commands.md."""

import os
import sys
from datetime import timedelta
from pathlib import Path

from lsdp.files import limits
from lsdp.home import log_level, public_url, query_seconds, secret_key, site_home
from lsdp.store.engines import engine_for

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the templates and static files inside the package; a checkout has them beside it.
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

# Trees are walked by recursion, at a few frames for each level.
sys.setrecursionlimit(max(sys.getrecursionlimit(), 1_000 + 10 * limits.DEPTH))

LSDP_HOME = site_home()
LSDP_DATABASE_URL = os.environ.get("LSDP_DATABASE_URL", "")
LSDP_QUERY_SECONDS = query_seconds()

SECRET_KEY = secret_key(LSDP_HOME)
DEBUG = False
_FURTHER_HOSTS = os.environ.get("LSDP_ALLOWED_HOSTS", "").replace(",", " ").split()
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *_FURTHER_HOSTS]

LSDP_PUBLIC_URL = public_url()
if LSDP_PUBLIC_URL:
    ALLOWED_HOSTS.append(LSDP_PUBLIC_URL.netloc.removesuffix(f":{LSDP_PUBLIC_URL.port}"))
    CSRF_TRUSTED_ORIGINS = [LSDP_PUBLIC_URL.geturl()]
if LSDP_PUBLIC_URL and LSDP_PUBLIC_URL.scheme == "https":
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = True
    SESSION_COOKIE_SECURE = True
    CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
    SECURE_HSTS_INCLUDE_SUBDOMAINS = True
    SECURE_HSTS_PRELOAD = True
LSDP_TRUSTED_PROXY = os.environ.get("LSDP_TRUSTED_PROXY") or "127.0.0.1"

DATABASES = {"default": engine_for(LSDP_DATABASE_URL, LSDP_HOME).site_settings()}
DATABASE_ROUTERS = ["lsdp.store.routers.StationRouter"]
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TASKS = {"default": {"BACKEND": "django_tasks_db.DatabaseBackend"}}

INSTALLED_APPS = [
    "lsdp.cli",
    "lsdp.web",
    "lsdp.stations",
    "lsdp.store",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "django_htmx",
    "django_tasks_db",
    "ninja",
]
MIDDLEWARE = [
    "lsdp.web.middleware.health_check",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "lsdp.web.middleware.request_log",
    "lsdp.web.middleware.content_security",
    "lsdp.web.middleware.limit_body",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "lsdp.web.middleware.browser_audience",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "lsdp.web.middleware.SignInMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
    "lsdp.web.middleware.RetryMiddleware",
]

# Subclasses of `Module`.
LSDP_MODULES = [
    "lsdp.examples.module.ExamplesModule",
    "lsdp.modules.mile.module.MileModule",
    "lsdp.modules.cellar.module.CellarModule",
    "lsdp.modules.panlex.module.PanlexModule",
    "lsdp.modules.agraph.module.AgraphModule",
    "lsdp.modules.salt.module.SaltModule",
    "lsdp.modules.corpora.module.CorporaModule",
]
# Lists of `Format`. Where two formats recognise a file, the later one reads it.
LSDP_FORMATS = [
    "lsdp.transfer.formats.FORMATS",
    "lsdp.modules.mile.formats.FORMATS",
    "lsdp.modules.cellar.formats.FORMATS",
    "lsdp.modules.panlex.formats.FORMATS",
    "lsdp.modules.agraph.formats.FORMATS",
    "lsdp.modules.salt.formats.FORMATS",
]
# The store lies below the modules, so it finds their rules by this path.
LSDP_RULES = "lsdp.registry.modules.rules_for"
ROOT_URLCONF = "lsdp.web.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": ["django.templatetags.i18n", "django.templatetags.static", "lsdp.web.filters"],
        },
    }
]

STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
WHITENOISE_USE_FINDERS = True

LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "stations"
LOGOUT_REDIRECT_URL = "sign-in"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
# By name and address together, so that nobody can lock someone else out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 6
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
AXES_VERBOSE = False
AXES_ENABLE_ADMIN = False
AXES_LOCKOUT_CALLABLE = "lsdp.web.views.accounts.locked_out"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
FILE_UPLOAD_HANDLERS = [
    "lsdp.web.uploads.NameKeepingHandler",
    "django.core.files.uploadhandler.MemoryFileUploadHandler",
    "django.core.files.uploadhandler.TemporaryFileUploadHandler",
]
# A modular DTD, or a lexicon kept as a file for each entry, is many files at once.
DATA_UPLOAD_MAX_NUMBER_FILES = 2_000
# The form of a large record has thousands of fields.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 100_000
DATA_UPLOAD_MAX_MEMORY_SIZE = 100_000_000

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English")]
LOCALE_PATHS = [_PACKAGE / "locale"]
TIME_ZONE = "UTC"

LSDP_LOG_LEVEL = log_level()
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"format": "{asctime} {levelname} {name}[{process}] {message}", "style": "{"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "line"}},
    "root": {"handlers": ["console"], "level": "ERROR"},
    "loggers": {
        "lsdp": {"level": LSDP_LOG_LEVEL or "WARNING"},
        "axes": {"level": "WARNING"},
        "django": {"level": "ERROR"},
    },
}
