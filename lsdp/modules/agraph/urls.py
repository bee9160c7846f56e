"""The URLs of annotation graphs, under those of a station."""

from django.urls import path

from lsdp.modules.agraph import views

urlpatterns = [
    path("paths/", views.query, name="agraph-paths"),
    path("graphs/<key:key>/", views.show_tiers, name="agraph-tiers"),
    path("graphs/<key:key>/table/", views.show_table, name="agraph-table"),
    path("graphs/<key:key>/cell/", views.write_cell, name="agraph-cell"),
    path("graphs/<key:key>/change/", views.change, name="agraph-change"),
]
