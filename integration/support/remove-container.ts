// Removes the container that is named. It is a program, so that it can run after the tests have died.
import { runtimeClient } from './container-runtime.ts';

const container = (await runtimeClient()).container.getById(process.argv[2] ?? '');
// Podman would first wait for it to stop.
await container.kill().catch(() => {});
await container.remove({ force: true, v: true });
