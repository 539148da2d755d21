ALTER TABLE "Verification" ADD COLUMN "spentAt" TIMESTAMP(3);
ALTER TABLE "Message" ADD COLUMN "requested" BOOLEAN;
ALTER TABLE "Message" ADD COLUMN "sentAt" TIMESTAMP(3);
ALTER TABLE "Message" ADD COLUMN "statusAt" TIMESTAMP(3);
CREATE INDEX "Message_status_createdAt_idx" ON "Message"("status", "createdAt");
CREATE INDEX "User_name_id_idx" ON "User"("name", "id");

CREATE TABLE "FunnelCount" (
    "id" TEXT NOT NULL,
    "span" TEXT NOT NULL,
    "start" TIMESTAMP(3) NOT NULL,
    "domain" TEXT NOT NULL,
    "requested" INTEGER NOT NULL,
    "sent" INTEGER NOT NULL,
    "delivered" INTEGER NOT NULL,
    "failed" INTEGER NOT NULL,
    "proved" INTEGER NOT NULL,
    "proofTimes" TEXT NOT NULL,
    CONSTRAINT "FunnelCount_pkey" PRIMARY KEY ("id")
);
CREATE INDEX "FunnelCount_span_start_idx" ON "FunnelCount"("span", "start");
CREATE INDEX "FunnelCount_start_idx" ON "FunnelCount"("start");
