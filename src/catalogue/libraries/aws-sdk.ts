import { emitter, factory, members, namespace, oneShot, repeats } from "../entries.js";
import type { Library } from "../types.js";

const operation = oneShot(1, { promise: { via: "suffix", method: "promise" }, returns: "Request" });

const versions = ">=2.7 <3";

const DynamoDB = members("() DocumentClient", factory("Service"));

const services = {
  Service: {
    "*": operation,
    // These sign locally and return no request.
    ...members("createPresignedPost getSignedUrl", oneShot(1, { synchronous: true })),
  },
  Request: { ...emitter("Request"), send: oneShot(1), ...members("eachItem eachPage", repeats()) },
};

export const awsSdk: Library = {
  versions,
  shapes: {
    module: {
      // Named one by one, because credentials and signers are classes here too and have no `.promise()`.
      ...members(
        `ACM APIGateway Athena AutoScaling CloudFormation CloudFront CloudWatch CloudWatchEvents CloudWatchLogs
         CodeBuild CodeDeploy CodePipeline CognitoIdentity CognitoIdentityServiceProvider EC2 ECR ECS ElasticBeanstalk
         ElasticTranscoder ELB ELBv2 EventBridge Firehose Glacier IAM Iot IotData Kinesis KMS Lambda Polly RDS
         Rekognition Route53 S3 SecretsManager SES SNS SQS SSM StepFunctions STS`,
        factory("Service"),
      ),
      DynamoDB: namespace("DynamoDB"),
    },
    DynamoDB,
    ...services,
  },
};

export const awsClient: Library = { versions, shapes: { module: { "()": factory("Service") }, ...services } };

export const awsDynamoDb: Library = { versions, shapes: { module: DynamoDB, ...services } };
