# `zoomer lock` wrote the last line. Edit the path or the size, and every point keeps its colour.
version: 3
title: Colours that stay
color: {look: agate}
keyframes:
  - {center: [-0.7453, 0.1127], zoom: 0.002}
  - {time: 6, center: [-0.745428, 0.113009], zoom: 0.00008}
lock: v1-auto-eNrtVD1oFEEUfrMzszuHV1gFixSLhdUVKYJcYTGoxRUWFikOSZEyxRVBLE6rKSyCBFlQ5BCRQ1BSpLCwsLAYOztTiIhFuMLiwOYI3mXNzo9vZnPxGrEVzLc77_tm3tu3w7zHAARIGUldq_kMZ_h38fDu98dqqdVZv__u8Paot88uXt4qdPPNhzufVD4oNge5ytX2ZKe70rre3Vxav_fi64W14snugWj39r5sD_XBochXn65eXes9eP3ZtJ53X3VuFM3WeFKO80F7VOzuLK8MJ23Zb34D8VbIUWes807_5rDoby13n4ne3hXzaP-ldwgbYYy1qA1yVRlTHR-X5XTy8dL5jLOkBkHUfDolc446DMoY4zy8Kecp4xnPUDDKUy5wmVKeNRqoGGallOI3oP1fof6j5tCglMLrTMdbTUajpVT4aIUHEQySBJwiaY0LUoGWSgUVHVrHQK1iGgyMKUJGFWYhRb4RXTDaUJHRgXlDYCB9y0N99M4DmLKsHGCxia2sJ8Qb67FvqqOKiSwUktF5X-AvkMBDQomzPiHOgbPAQq0TljibpNSULhWknNmswcEcTU16ThD_88fMomAEwFezaWmc8_79fBset3FCUCuA3_3xp7P0J8HBwEJYlH7Bgl9gfxo1xy8qGzUG
