FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/hubarc \
    && /opt/hubarc/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.11-slim
COPY --from=build /opt/hubarc /opt/hubarc
# Numba caches beside the sources unless told otherwise, and only root can write there.
ENV PATH=/opt/hubarc/bin:$PATH \
    HUBARC_DATA_DIR=/var/lib/hubarc \
    NUMBA_CACHE_DIR=/var/cache/hubarc
RUN useradd --uid 10001 --create-home hubarc \
    && install -d -o hubarc -g hubarc /var/lib/hubarc /var/cache/hubarc
USER 10001
WORKDIR /var/lib/hubarc
# Containers then start at once. On another kind of processor, each compiles again as it starts.
RUN ["python", "-c", "from hubarc.solving.compiling import warm_up; warm_up(print, ('exact', 'ga', 'loads')); warm_up(family='single'); warm_up(family='capacity')"]
EXPOSE 8000
CMD ["hubarc", "serve", "--host", "0.0.0.0", "--port", "8000"]
