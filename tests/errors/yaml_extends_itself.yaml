extends: faulty.yaml
