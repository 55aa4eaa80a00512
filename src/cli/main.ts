import { Command } from 'commander';
import { compileWithoutWorker } from '../code/esbuild';
import { guardUserCode } from '../code/loader';
import { mapAllStacks, stackOf } from '../code/stack';
import { UserError } from '../core/errors';
import { readManifest } from '../files/package-root';
import { printable } from '../log/style';
import { addConfigFlags, normaliseFlags } from './flags';
import { startWatchdog } from './watchdog';

/** Resolves to the exit code, or to nothing for a command that keeps running. */
type Run = (command: Command) => Promise<number | undefined> | number;

function action(load: () => Promise<{ run: Run }>): (...parameters: unknown[]) => Promise<void> {
  return async (...parameters) => {
    const code = await (await load()).run(parameters.at(-1) as Command);
    if (code !== undefined) exit(code);
  };
}

/** User code may hold timers, so the process is ended, but only once its output is out. */
function exit(code: number): void {
  process.stdout.write('', () => process.stderr.write('', () => process.exit(code)));
}

function collect(value: string, earlier: string[]): string[] {
  return [...earlier, value];
}

function createProgram(): Command {
  const program = new Command('mihawk')
    .description('A mock server in which a committed folder is the backend.\nWith no command, it serves the folder.')
    .version(readManifest().version, '-v, --version', 'Print the version')
    .helpOption('-h, --help', 'Print this help')
    .allowExcessArguments()
    .action(action(() => import('./serve')));
  addConfigFlags(program);
  const command = (usage: string, description: string, load: Parameters<typeof action>[0]): Command =>
    program.command(usage).description(description).allowExcessArguments(false).action(action(load));

  command('init', 'Write a config file and a small working folder', () => import('./init'))
    .alias('i')
    .option('-y, --yes', 'Ask nothing')
    .option('--editor', 'Have VS Code check meta and rules files, through .vscode/settings.json');
  command(
    'new <route...>',
    'Create the file for a route, such as "GET /users/:id", or for a GraphQL operation',
    () => import('./new'),
  )
    .option('--logic', 'Create a logic file too')
    .option('--variant <name>', 'Create a variant: a scenario such as empty, or a case such as ~admins');
  command('routes', 'List what the folder serves', () => import('./routes')).option('--json', 'Print JSON');
  command('types', 'Write TypeScript types for the routes, the state and the spec', () => import('./types')).option(
    '--force',
    'Overwrite a file that mihawk did not write',
  );
  command('check', 'Load every file, and exit with 1 if any is broken', () => import('./check'))
    .option('--against <url>', 'Compare the GET mocks with a live backend')
    .option('-H, --header <line>', 'A header for that backend, as "Name: value"; repeat for several', collect, [])
    .option('--concurrency <count>', 'Requests to it at a time', '4')
    .option('--json', 'Print JSON');
  command(
    'explain <request...>',
    'Say what would answer a request, such as "GET /users/7", and why',
    () => import('./explain'),
  )
    .option('-H, --header <line>', 'A header, as "Name: value"; repeat for several', collect, [])
    .option('--body <text>', 'The body; JSON is sent as JSON')
    .option('--variables <json>', 'For a GraphQL operation that is given by its name');
  command(
    'import <path>',
    'Turn an OpenAPI spec, a HAR, a kassette or mockyeah folder, a mocf file or a json-server database into mocks',
    () => import('./import'),
  )
    .option('--host <host>', 'Import the entries of this host alone')
    .option('--as <scenario>', 'Import recordings into this scenario')
    .option('--dry-run', 'Say what would be written, and write nothing')
    .option('--force', 'Overwrite existing files');
  command(
    'build',
    'Write the folder as one module that answers inside a browser, with no server',
    () => import('./build'),
  )
    .requiredOption('--out <file>', 'The module to write, such as src/mocks.js')
    .option('--force', 'Overwrite a file that mihawk did not write');
  command(
    'unused',
    'List the files and rules that no request used, and exit with 1 if there are any',
    () => import('./unused'),
  )
    .option('--url <url>', 'Ask this running server, and not the notes of a test run made with MIHAWK_USAGE=1')
    .option('--clear', 'Forget those notes, before a new run')
    .option('--json', 'Print JSON');
  const remote = (...parameters: Parameters<typeof command>): Command =>
    command(...parameters)
      .option('--url <url>', 'The running server, if not the one in the config')
      .option('--scope <id>', 'Its scope, if not the default');
  remote('scenario [name]', 'Show or switch the scenario of a running server', () => import('./scenario'))
    .option('--route <route>', 'Switch the variant of this route alone, such as "GET /users"')
    .option('--clear', 'Go back to no scenario, or to no picked variant');
  remote('reset', 'Reset the rules, journal, scenario and state of a running server', () => import('./reset'));
  remote(
    'export <format>',
    "Write a running server's journal (har), or a Charles Map Remote file (charles)",
    () => import('./export'),
  )
    .option('--output <file>', 'Write to this file, and not to the terminal')
    .option('--force', 'Overwrite an existing file');
  command(
    'open <url>',
    'Start a forward proxy, and open a URL through it in Chrome, on a throw-away profile',
    () => import('./open'),
  )
    .option('--browser <path>', 'The browser to start, if it is not found by itself')
    .option('--url <url>', 'Accepted, but has no effect on this command')
    .option('--scope <id>', 'Accepted, but has no effect on this command');
  return program;
}

compileWithoutWorker();
mapAllStacks();
guardUserCode(startWatchdog);
createProgram()
  .parseAsync(normaliseFlags(process.argv.slice(2)), { from: 'user' })
  .catch((error) => {
    console.error(`error: ${printable(error instanceof UserError ? error.message : stackOf(error))}`);
    exit(1);
  });
