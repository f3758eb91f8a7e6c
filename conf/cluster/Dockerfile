# FleetCal on top of a Spark image with Java 17. From the unpacked archive:
#   docker build -f conf/cluster/Dockerfile --build-arg SPARK_IMAGE=YOUR_SPARK_IMAGE -t fleetcal .
# That image must hold the Hadoop connector for your store.
ARG SPARK_IMAGE
FROM ${SPARK_IMAGE}
COPY lib/fleetcal.jar /opt/fleetcal/lib/fleetcal.jar
COPY jobs /opt/fleetcal/jobs
COPY conf /opt/fleetcal/conf
ENV FLEETCAL_JAR=local:///opt/fleetcal/lib/fleetcal.jar
