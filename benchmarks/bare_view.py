"""`hgats`, with one more route: an authenticated DRF view that inserts one row."""

import sys

from allowance_tracking.cli import main
from allowance_tracking.startup import load_django


def add_the_bare_view() -> None:
    from django.db import connection, models
    from django.urls import path
    from rest_framework.permissions import IsAuthenticated
    from rest_framework.request import Request
    from rest_framework.response import Response
    from rest_framework.views import APIView

    from allowance_tracking.urls import urlpatterns

    class Row(models.Model):
        text = models.TextField()

        class Meta:
            app_label = "benchmarks"

    class Bare(APIView):
        permission_classes = [IsAuthenticated]

        def post(self, request: Request) -> Response:
            return Response({"id": Row.objects.create(text=request.data["from"]).pk}, 201)

    with connection.schema_editor() as editor:
        editor.create_model(Row)
    urlpatterns.insert(0, path("api/bare/", Bare.as_view()))


if __name__ == "__main__":
    load_django()
    add_the_bare_view()
    sys.exit(main())
