#!/usr/bin/env node
require('../dist/cli/launch.js').launch();
