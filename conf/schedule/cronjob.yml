# Every night at 02:15, on Kubernetes: kubectl apply -f conf/schedule/cronjob.yml
# The service account must be allowed to create pods, services and config maps.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: fleetcal-nightly
spec:
  schedule: "15 2 * * *"
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 0
      template:
        spec:
          serviceAccountName: spark
          restartPolicy: Never
          containers:
            - name: submit
              image: fleetcal:latest
              command:
                - /opt/fleetcal/jobs/nightly
                - s3a://lab/fleet.yaml
                - s3a://lab/calibration
                - kubernetes
