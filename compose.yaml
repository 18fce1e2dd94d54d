# LocalStack for `npm run local-cloud -- localstack`. 4.14.0 is its last release that needs no account.
services:
  localstack:
    image: localstack/localstack:4.14.0
    ports:
      - 127.0.0.1:4566:4566
    environment:
      DISABLE_EVENTS: "1"
      # The open-source edition has no custom resources. The first run creates the tables instead.
      CFN_IGNORE_UNSUPPORTED_RESOURCE_TYPES: "1"
      # Docker Desktop gives containers this name for the host by itself, but Docker on Linux does not.
      LAMBDA_DOCKER_FLAGS: --add-host host.docker.internal:host-gateway
    volumes:
      # It starts a container for each Lambda.
      - /var/run/docker.sock:/var/run/docker.sock
