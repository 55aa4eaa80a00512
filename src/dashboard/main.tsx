import { render } from 'preact';
import { Session } from './control/session';
import { App } from './shell/app';

const session = new Session();
session.connect();
render(<App session={session} />, document.getElementById('app') as HTMLElement);
