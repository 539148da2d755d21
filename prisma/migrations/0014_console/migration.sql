ALTER TABLE "Verification" ADD COLUMN "spentAt" DATETIME;
ALTER TABLE "Message" ADD COLUMN "requested" BOOLEAN;
ALTER TABLE "Message" ADD COLUMN "sentAt" DATETIME;
ALTER TABLE "Message" ADD COLUMN "statusAt" DATETIME;
CREATE INDEX "Message_status_createdAt_idx" ON "Message"("status", "createdAt");
CREATE INDEX "User_name_id_idx" ON "User"("name", "id");

CREATE TABLE "FunnelCount" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "span" TEXT NOT NULL,
    "start" DATETIME NOT NULL,
    "domain" TEXT NOT NULL,
    "requested" INTEGER NOT NULL,
    "sent" INTEGER NOT NULL,
    "delivered" INTEGER NOT NULL,
    "failed" INTEGER NOT NULL,
    "proved" INTEGER NOT NULL,
    "proofTimes" TEXT NOT NULL
);
CREATE INDEX "FunnelCount_span_start_idx" ON "FunnelCount"("span", "start");
CREATE INDEX "FunnelCount_start_idx" ON "FunnelCount"("start");
