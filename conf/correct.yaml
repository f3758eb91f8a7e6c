# yaml-language-server: $schema=job.schema.json
# Corrects field readings with the sample fleet's latest run: jobs/fleetcal correct conf/correct.yaml
calibration: ../out/fleet
measurements: ../data-samples/field-readings.csv
output: ../out/corrected
