default: gscis
instances:
  - like: gscis
    settings:
      files:
        0101:
          files:
            0011: {read: pin, update: pin, size: 32}
