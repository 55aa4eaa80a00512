// Small files that open, for a reply that is an image or a document.
import { type Bytes, platform } from '../core/platform';

const SVG =
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 48 48"><path fill="#cbd5e0" d="M0 0h48v48H0z"/><path fill="#718096" d="m6 38 12-16 8 10 6-6 10 12z"/></svg>';

/** In base64. */
const IMAGES = new Map([
  [
    'image/png',
    'iVBORw0KGgoAAAANSUhEUgAAADAAAAAwAQMAAABtzGvEAAAABlBMVEV0gpjL1eBHuXYiAAAACXBIWXMAAAsTAAALEwEAmpwYAAAAVElEQVQYlc3OsRGAIBAF0WUICCnBUmjFTrATW7ETLYGQgLnvwLVg4CYvXbTil9zO6eSFJSfaZESrQj30ItRo22LPQg8kocs5IDpBCEDYpDIm5ZvrF5y/+R5l8bwdAAAAAElFTkSuQmCC',
  ],
  [
    'image/jpeg',
    '/9j/2wBDABQODxIPDRQSEBIXFRQYHjIhHhwcHj0sLiQySUBMS0dARkVQWnNiUFVtVkVGZIhlbXd7gYKBTmCNl4x9lnN+gXz/2wBDARUXFx4aHjshITt8U0ZTfHx8fHx8fHx8fHx8fHx8fHx8fHx8fHx8fHx8fHx8fHx8fHx8fHx8fHx8fHx8fHx8fHz/wAARCAAwADADASIAAhEBAxEB/8QAGAABAQEBAQAAAAAAAAAAAAAAAAUEAQb/xAApEAACAgECAwcFAAAAAAAAAAAAAQIEAxESE0FRFCExU2Ki0SMyYaHB/8QAFgEBAQEAAAAAAAAAAAAAAAAAAAEC/8QAFREBAQAAAAAAAAAAAAAAAAAAABH/2gAMAwEAAhEDEQA/APQgA2yAAAAAABkvWuDDZB/Ul+kBqjOM9dsk9Ho9OTOkSrYlXy7vGL+5dShZuwx41w2pSktV+BEawZ6llWMff3TXiv6aArk21FuMdz5LqSclS3lm5zx6t+pfJXARG7BZ8v3Idgs+X7kWQWiTiq28ORThj0a9S+SrFtxTlHa+a6HQRX//2Q==',
  ],
  [
    'image/webp',
    'UklGRoQAAABXRUJQVlA4IHgAAAAwBQCdASowADAAPs1WoU2npSMiOMgA8BmJZwDNhEdyFdb5i8y32BaxvxyIC6f0i3R8AAD+72QNzqYwCSL+Lp6CnY7SRgEroakNFI2vwuIZvZ19dhTcU+eDs89eC5zgdThADGocVpaIfaq0FIB/IH1kuiQr5VARxAA=',
  ],
  [
    'image/gif',
    'R0lGODlhMAAwAIAAAMnT3nWEmiH5BAQAAAAALAAAAAAwADAAAAJWhI+py+0Po5y02ouz3rz7D4biSJbmiabqyrbuC8cyGwRxXb847u786vsphJ3gbnEsGpMGo3L5g26gVCemimVWstycpdvdgsOS8ThiNs/W7Lb7DY/LPwUAOw==',
  ],
]);

function blankPdf(): string {
  const objects = [
    '<</Type/Catalog/Pages 2 0 R>>',
    '<</Type/Pages/Kids[3 0 R]/Count 1>>',
    '<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]/Resources<<>>>>',
  ];
  let [text, table] = ['%PDF-1.4\n', 'xref\n0 4\n0000000000 65535 f \n'];
  for (const [at, object] of objects.entries()) {
    table += `${String(text.length).padStart(10, '0')} 00000 n \n`;
    text += `${at + 1} 0 obj\n${object}\nendobj\n`;
  }
  return `${text}${table}trailer\n<</Size 4/Root 1 0 R>>\nstartxref\n${text.length}\n%%EOF\n`;
}

export function sampleFile(type: string): Bytes | string | undefined {
  if (type === 'image/svg+xml') return SVG;
  if (type === 'application/pdf') return blankPdf();
  const image = IMAGES.get(type.replace('jpg', 'jpeg'));
  return image && platform.toBytes(image, 'base64');
}
