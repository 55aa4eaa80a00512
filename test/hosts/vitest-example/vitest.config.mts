export default { test: { include: ['*.example.ts'], server: { deps: { external: [/\/dist\//] } } } };
