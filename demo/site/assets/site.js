const icon = document.createElementNS('http://www.w3.org/2000/svg', 'svg');
if (document.referrer.startsWith('http://almanac.test/')) document.body.append(icon);
