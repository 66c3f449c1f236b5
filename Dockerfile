FROM python:3.13-slim AS build
COPY . /source
RUN python -m venv /opt/makespan \
    && /opt/makespan/bin/pip install --no-cache-dir -c /source/constraints.txt /source

FROM python:3.13-slim
RUN useradd --uid 10001 --create-home makespan && install --directory --owner makespan /data
COPY --from=build /opt/makespan /opt/makespan
ENV PATH=/opt/makespan/bin:$PATH MAKESPAN_DATA_DIR=/data
USER 10001
WORKDIR /home/makespan
# Compiled once here, and not by each new container. It is done again on another kind of processor.
RUN python -c "from makespan.engine import precompile; precompile()"
EXPOSE 8000
CMD ["makespan", "serve", "--host", "0.0.0.0"]
