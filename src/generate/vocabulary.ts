// Every list is in step with the others of its group: the third city lies in the third country.

const list = (text: string): string[] => text.split(', ');

export const FIRST_NAMES = list('Alex, Sam, Kim, Priya, Jonas, Amara, Mateo, Noor, Elin, Tomas, Yuki, Leila');
export const LAST_NAMES = list(
  'Morgan, Rivera, Chen, Nair, Weber, Okafor, Silva, Haddad, Lindqvist, Novak, Sato, Moreau, Walsh',
);
export const JOBS = list('Product manager, Engineer, Designer, Accountant, Support lead, Analyst');

export const PLACES = {
  street: list('12 Harbour Road, 48 Mill Lane, 7 Maple Avenue, 215 Station Street, 3 Garden Row, 90 King Street'),
  city: list('Lisbon, Osaka, Toronto, Portland, Berlin, Melbourne'),
  region: list('Lisboa, Osaka, Ontario, Oregon, Berlin, Victoria'),
  postcode: list('1100-148, 530-0001, M5H 2N2, 97205, 10115, 3000'),
  country: list('Portugal, Japan, Canada, United States, Germany, Australia'),
  countryCode: list('PT, JP, CA, US, DE, AU'),
  timezone: list('Europe/Lisbon, Asia/Tokyo, America/Toronto, America/Los_Angeles, Europe/Berlin, Australia/Melbourne'),
  language: list('pt, ja, en, en, de, en'),
  locale: list('pt-PT, ja-JP, en-CA, en-US, de-DE, en-AU'),
  latitude: [38.72, 34.69, 43.65, 45.52, 52.52, -37.81],
  longitude: [-9.14, 135.5, -79.38, -122.68, 13.4, 144.96],
};

export const THINGS = list('Aurora, Basil, Clover, Juniper, Marlow, Nova, Olive, Pepper, Quill, Rowan, Sage, Willow');
export const COMPANIES = list(
  'Harbour Labs, Maple & Co, Bright Path, Oakfield Studio, Tidewater Foods, Lumen Works, Copperline, Fernhill Books',
);
export const PRODUCTS = list(
  'Canvas backpack, Ceramic mug, Desk lamp, Linen notebook, Wool blanket, Steel bottle, Oak shelf, Rain jacket',
);
export const PROJECTS = list(
  'Website redesign, Mobile app, Spring campaign, Billing upgrade, Customer portal, Data warehouse, Help centre',
);
export const TOPICS = list('Design, Engineering, Marketing, Support, Finance, Research, Travel, Operations');
export const TITLES = list(
  'Getting started, Plan the spring launch, Review the new checkout, Notes from the workshop, Update the price list, Welcome to the team, Speed up the search page, Prepare the yearly report',
);
export const FILES = list('report.pdf, budget.xlsx, team-photo.png, notes.txt, contract.pdf, slides.pptx');
export const FILE_TYPES = list(
  'application/pdf, application/vnd.ms-excel, image/png, text/plain, application/pdf, application/vnd.ms-powerpoint',
);
export const SENTENCES = [
  'Everything you need for the first week, in one place.',
  'We agreed on the outline and will settle the details on Friday.',
  'A simpler version, based on what customers told us.',
  'Ready for a second look whenever you have a moment.',
  'Includes the changes that came up in the last review.',
  'Made to last, and easy to look after.',
  'The first results are in, and they look promising.',
];
export const PLAIN_WORDS = list('standard, primary, general, custom, basic, extended');
export const AGES = [34, 27, 45, 31, 52];
