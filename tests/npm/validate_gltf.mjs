// validate_gltf.mjs FILE: prints the report of Khronos's glTF validator on a GLB, as JSON.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

/** @type {{validateBytes: (bytes: Uint8Array) => Promise<object>}} */
const validator = createRequire(import.meta.url)('gltf-validator');

console.log(JSON.stringify(await validator.validateBytes(new Uint8Array(readFileSync(process.argv[2])))));
