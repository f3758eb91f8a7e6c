/** Files on any file system that Hadoop reaches, and their faults in plain words. */
@NullMarked
package io.fleetcal.lake.storage;

import org.jspecify.annotations.NullMarked;
