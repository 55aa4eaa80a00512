import { describe } from 'vitest';
import { controlContract } from '../../control/contract';
import { startReplicas } from './cluster';

describe('with each call sent to another replica', () => controlContract('over HTTP', startReplicas));
