# One image for the web server, the workers and the migrations. See docs/operations.md.
FROM python:3.11-slim AS build
RUN pip install --no-cache-dir uv
ENV UV_PROJECT_ENVIRONMENT=/opt/refugia UV_COMPILE_BYTECODE=1 UV_PYTHON_DOWNLOADS=never
WORKDIR /source
# The dependencies come first, so that a change to the code does not install them again.
COPY pyproject.toml uv.lock ./
RUN uv sync --frozen --no-dev --no-install-project
COPY README.md LICENSE ./
COPY alembic alembic
COPY backend backend
COPY frontend frontend
COPY worker worker
RUN uv sync --frozen --no-dev --no-editable

FROM python:3.11-slim
RUN useradd --create-home --uid 1000 refugia \
    && install -d -o refugia -g refugia /data /cache /backups
COPY --from=build /opt/refugia /opt/refugia
ENV PATH=/opt/refugia/bin:$PATH \
    REFUGIA_DATA_DIR=/data \
    REFUGIA_CACHE_DIR=/cache \
    NUMBA_CACHE_DIR=/cache/numba \
    REFUGIA_ACCOUNTS=on
USER refugia
WORKDIR /home/refugia
EXPOSE 8000
CMD ["refugia", "serve", "--host", "0.0.0.0"]
