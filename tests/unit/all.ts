// One program for all the specs, as each compilation takes seconds.

import "./arena";
import "./core.spec";
import "./tables.spec";
import "./wire.spec";
